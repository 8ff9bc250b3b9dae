"""The kinds of file that hold a table, each made into grids of cells."""
