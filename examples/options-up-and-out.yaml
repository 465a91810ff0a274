# Three up-and-out calls, by the likelihood ratio: the chapter's third portfolio.
name: options-up-and-out
market:
  per: year
  rate: 0.05
  gbm: {drift: 0.08, volatility: 0.2, spot: 100, assets: 1, correlation: 0.3}
options:
  horizon: 0.06
  step: 0.02
  positions:
    - {type: barrier, up_and_out: 120, right: call, strike: 90, maturity: 1}
    - {type: barrier, up_and_out: 120, right: call, strike: 100, maturity: 1}
    - {type: barrier, up_and_out: 120, right: call, strike: 110, maturity: 1}
procedure: {likelihood_ratio: {budget: 100000}}
measures: [{var: 0.9}, {cvar: 0.9}]
