"""What leaves the program: charts, figures, tables, the report and scripts.

Import the module that you need. Those that draw, such as `figures` and `report`, load matplotlib, which is slow.
"""
