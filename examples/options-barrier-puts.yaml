# Long and short down-and-out puts, by multilevel: the chapter's fifth portfolio.
# The threshold is the 95% VaR of Broadie, Du and Moallemi (2015).
name: options-barrier-puts
market:
  per: year
  rate: 0.03
  gbm: {drift: 0.08, volatility: 0.2, spot: 100}
options:
  horizon: 0.019230769
  positions:
    - {type: barrier, right: put, strike: 101, maturity: 0.083333333, down_and_out: 91, live_from: 0.019230769, quantity: 1}
    - {type: barrier, right: put, strike: 110, maturity: 0.083333333, down_and_out: 100, live_from: 0.019230769, quantity: 1}
    - {type: barrier, right: put, strike: 114.5, maturity: 0.083333333, down_and_out: 104.5, live_from: 0.019230769, quantity: -1}
procedure: {multilevel: {budget: 300000000}}
measures: [{exceedance: 0.361}]
