# Right: the ultimate rates are listed by age at issue, so read by attained age they jump several times over when the select years end
market: {per: year, rate: 0.03, gbm: {drift: 0.07, volatility: 0.2}}
annuity: {rider: gmdb, period: year, term: 25, premium: 1000, age: 50, sex: male, mortality: {table: {file: ultimate-by-issue-age.xml}}}
valuation: {}
# expect valuation.value = 27.109 +- 0.05
# warning listed by age at issue
