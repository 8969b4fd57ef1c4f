"""The HTML pages and figures that show runs and studies. It draws the data that it is given, and writes no file."""
