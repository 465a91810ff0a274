# A ten-year maturity benefit and its hedge, issued in each month of a price history. These prices are simulated.
# 'nestor calibrate examples/prices.csv' fits a market to them.
name: backtest
market:
  per: year
  rate: 0.03
  gbm: {drift: 0.07, volatility: 0.16}
annuity: {rider: gmmb, period: month, term: 120, premium: 1000, gross_fee: 0.002, net_fee: 0.001}
hedge: {strategy: delta, cost: 0.001}
scenarios: {file: prices.csv, backtest: {}}
measures: [{mean: {}}, {cvar: 0.9}]
