"""Water-main breaks: exp(a) t^b breaks per km-year at age t. The formulas are in docs/breaks.md."""
