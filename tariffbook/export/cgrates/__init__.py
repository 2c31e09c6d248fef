"""Prices as a CGRateS 0.10 tariff plan, derived from what rating would charge."""
