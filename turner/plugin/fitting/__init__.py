"""The numerics that regression models share. They build on the contract, which knows nothing of them."""
