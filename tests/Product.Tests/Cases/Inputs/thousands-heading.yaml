# Right: ($000) is a unit, not fund number 000: scale or stop. Liability 19,387 (count x Black-Scholes put, r 3%, vol 20%, summed)
market: {per: year, rate: 0.03, gbm: {drift: 0.06, volatility: 0.2}}
annuity: {rider: gmmb, period: month, term: 120}
book: {file: thousands-heading.csv}
# expect valuation.value = 19387 +- 19.4
# silent
