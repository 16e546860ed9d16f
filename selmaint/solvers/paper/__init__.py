"""The methods of Lust, Roux and Riane (2009), one module a method."""
