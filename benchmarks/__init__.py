"""Speed and accuracy beside independent peers. Run as `make bench`."""
