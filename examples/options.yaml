# Three European calls, by regression: the first portfolio of Li (2025), chapter 2.
name: options
market:
  per: year
  rate: 0.05
  gbm: {drift: 0.08, volatility: 0.1, spot: 100, assets: 1, correlation: 0.3}
options:
  horizon: 0.06
  step: 0.02
  positions:
    - {type: european, right: call, strike: 90, maturity: 1}
    - {type: european, right: call, strike: 100, maturity: 1}
    - {type: european, right: call, strike: 110, maturity: 1}
procedure: {regression: {budget: 1000000}}
measures: [{var: 0.9}, {cvar: 0.9}]
