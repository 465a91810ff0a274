# Three geometric Asian calls, by kernel ridge regression: the chapter's second portfolio.
name: options-asian
market:
  per: year
  rate: 0.05
  gbm: {drift: 0.08, volatility: 0.3, spot: 100, assets: 1, correlation: 0.3}
options:
  horizon: 0.06
  step: 0.02
  positions:
    - {type: geometric_asian, right: call, strike: 90, maturity: 1}
    - {type: geometric_asian, right: call, strike: 100, maturity: 1}
    - {type: geometric_asian, right: call, strike: 110, maturity: 1}
procedure: {krr: {budget: 1000000}}
measures: [{var: 0.9}, {cvar: 0.9}]
