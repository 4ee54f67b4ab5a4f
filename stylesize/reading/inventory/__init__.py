"""From files of stock and open orders to an inventory: which tables, which column, which lines, and when."""
