"""What all studies' outputs are built from: tables, charts, the map, the page and the workbook."""
