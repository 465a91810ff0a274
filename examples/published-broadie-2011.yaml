# Broadie, Du and Moallemi (2011): loss thresholds of a long put.
name: published-broadie-2011
seed: 1
market:
  per: year
  rate: 0.03
  gbm: {drift: 0.08, volatility: 0.2, spot: 100}
options:
  horizon: 0.019230769
  positions:
    - {type: european, right: put, strike: 95, maturity: 0.25, quantity: 1}
scenarios: {count: 2000000}
procedure: {exact: {}}
measures: [{var: 0.9}, {var: 0.99}, {var: 0.999}]
