"""One workbook with a plant's register, orders and rules: its layout, read and written."""
