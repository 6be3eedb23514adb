"""AIS files of any size as blocks of fixes."""
