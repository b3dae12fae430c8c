"""The jackknife, the jackknife-after-bootstrap, and the checks that turn a result into notes."""
