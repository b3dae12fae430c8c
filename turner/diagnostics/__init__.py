"""The jackknife, the jackknife-after-bootstrap, and the rows that they point to."""
