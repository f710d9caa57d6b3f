"""A plant as tables: the sheets of a workbook, or a folder of CSV files.

`workbook` and `csv_folder` turn files into sheets of cells and back. `account` and `writing` turn sheets into
the data of a plant file and back, through one module for each kind of table.
"""
