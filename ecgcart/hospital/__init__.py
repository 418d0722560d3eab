"""The hospital network: storing to a PACS, and asking a worklist server for orders. The cart only ever calls out."""
