# Right: survivorShip is the row's weight in the Gan and Valdez layout: use it as count, or warn when it is not 1. Weighted liability 400,154 (count x Black-Scholes put, r 3%, vol 20%, summed)
market: {per: year, rate: 0.03, gbm: {drift: 0.06, volatility: 0.2}}
annuity: {rider: gmmb, period: month, term: 96}
book: {file: weights.csv}
# expect valuation.value = 400154 +- 400
# silent
