# Right: in years the liability is 22,050 (count x Black-Scholes put, r 3%, vol 20%, summed)
market: {per: year, rate: 0.03, gbm: {drift: 0.06, volatility: 0.2}}
annuity: {rider: gmmb, period: month}
book: {file: term-years.csv, units: {term: year}}
# expect valuation.value = 22050 +- 22.1
# silent
