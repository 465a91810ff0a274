# Positions from a CSV, under Heston.
name: options-file
market:
  per: year
  rate: 0.04
  heston: {drift: 0.06, mean_reversion: 2, volatility_of_variance: 0.3, correlation: -0.6, asset_correlation: 0.4}
  underlyings:
    - {name: INDEX, spot: 5000, volatility: 0.18, dividend: 0.015}
    - {name: BANK, spot: 42, volatility: 0.3, dividend: 0.04}
options: {horizon: 0.04, step: 0.02, file: positions.csv}
procedure: {regression: {budget: 1000000, cross_terms: true}}
measures: [{var: 0.99}, {cvar: 0.975}]
