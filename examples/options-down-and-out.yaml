# Three down-and-out calls, with a budget split by bootstrap: the chapter's fourth portfolio.
name: options-down-and-out
market:
  per: year
  rate: 0.05
  gbm: {drift: 0.08, volatility: 0.2, spot: 100, assets: 1, correlation: 0.3}
options:
  horizon: 0.06
  step: 0.02
  positions:
    - {type: barrier, down_and_out: 90, right: call, strike: 90, maturity: 1}
    - {type: barrier, down_and_out: 90, right: call, strike: 100, maturity: 1}
    - {type: barrier, down_and_out: 90, right: call, strike: 110, maturity: 1}
procedure: {standard: {budget: 10000000}}
measures: [{var: 0.9}, {cvar: 0.9}]
