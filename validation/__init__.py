"""Statistical checks of the product, apart from the unit tests: `python -m validation`."""
