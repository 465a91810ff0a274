# A book on three assets that differ, in closed form.
name: options-book
market:
  per: year
  rate: 0.04
  gbm: {drift: 0.06}
  underlyings:
    - {name: INDEX, spot: 5000, volatility: 0.18, dividend: 0.015}
    - {name: BANK, spot: 42, volatility: 0.3, dividend: 0.04}
    - {name: OIL, spot: 75, volatility: 0.35, drift: 0.02}
  correlation_matrix:
    - [1, 0.7, 0.2]
    - [0.7, 1, 0.1]
    - [0.2, 0.1, 1]
options:
  horizon: 0.04
  step: 0.02
  positions:
    - {type: european, right: put, asset: INDEX, strike: 4800, maturity: 0.5, quantity: -2}
    - {type: barrier, right: call, asset: BANK, strike: 40, maturity: 1, quantity: 150, down_and_out: 36}
    - {type: geometric_asian, right: call, asset: OIL, strike: 80, maturity: 0.5, quantity: -100}
scenarios: {count: 1000000}
measures: [{var: 0.99}, {cvar: 0.975}]
