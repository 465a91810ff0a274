# Hardy, Investment Guarantees (2003), tables 6.2, 9.1 and 9.2: an unhedged ten-year GMMB.
name: published-hardy
seed: 1
market:
  per: month
  rate: 0.005
  regime_switching:
    regimes:
      - {mean_log_return: 0.012, volatility: 0.035, leave: 0.037}
      - {mean_log_return: -0.016, volatility: 0.078, leave: 0.21}
annuity:
  rider: gmmb
  period: month
  term: 120
  premium: 100
  guarantee: 100
  gross_fee: 0.002496877603
  net_fee: 0
hedge: {strategy: none}
scenarios: {count: 1000000}
procedure: {exact: {}}
measures: [{var: 0.95}, {cvar: 0.95}, {cvar: 0.99}]
