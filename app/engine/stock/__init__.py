"""How many spares cover the demand up to the next delivery (Yamada and Yamada)."""
