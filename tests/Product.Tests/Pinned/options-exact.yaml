market: {per: year, rate: 0.05, gbm: {drift: 0.08, volatility: 0.2, spot: 100}}
options:
  horizon: 0.1
  positions:
    - {type: european, right: put, strike: 95, maturity: 1, quantity: -2}
    - {type: barrier, right: call, strike: 100, maturity: 1, down_and_out: 85}
    - {type: geometric_asian, right: call, strike: 105, maturity: 1}
procedure: exact
scenarios: {count: 200}
