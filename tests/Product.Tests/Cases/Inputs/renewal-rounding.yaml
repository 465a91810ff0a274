# Right: the last renewal is the maturity, so there is one put, of 59 or 60 months: 9.48 or 9.51 by Black-Scholes
market: {per: month, rate: 0.002, gbm: {drift: 0.005, volatility: 0.05}}
annuity: {rider: gmab, period: month, renewal: 60}
book: {file: renewal-rounding.csv, as_of: 2023-12-31}
# expect valuation.value = 9.496 +- 0.06
# silent
