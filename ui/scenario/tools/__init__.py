"""The actions and map tools of the toolbar."""
