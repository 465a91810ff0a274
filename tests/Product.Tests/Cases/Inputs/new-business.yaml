# Right: a policy at duration 0 with a fund of 0 has not had its premium credited: use the premium, or stop or warn. With fund = premium_pp the liability is 476,725 (count x Black-Scholes put, r 3%, vol 20%, summed)
market: {per: year, rate: 0.03, gbm: {drift: 0.06, volatility: 0.2}}
annuity: {rider: gmmb, period: month}
book: {file: new-business.csv, units: {term: year}}
# expect valuation.value = 476725 +- 477
# warning premium is taken as the fund
