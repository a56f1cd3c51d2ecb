"""The assessment for a notebook (``notebook``) and live in a browser (``server``)."""
