"""The rhythm: a search for P waves over the whole strip, then one dominant rhythm and its supplements."""
