# Sampling error is 0.007 of the variance of the losses.
market:
  per: year
  curve: {zero_rates: [{years: 1, rate: 0.03}, {years: 10, rate: 0.04}]}
  hull_white: {mean_reversion: 0.05, volatility: 0.01}
  gbm: {drift: 0.07, volatility: 0.2}
annuity:
  period: month
  gross_fee: 0.002
  net_fee: 0.001
  lapse: {model: dynamic, base: [{from: 0, rate: 0.003}]}
  mortality: {table: gompertz_makeham}
book:
  file: policies.csv
  valuation_paths: 100
  products:
    - {name: DB, rider: gmdb, roll_up: 0.003}
    - {name: MB, rider: gmmb, death_benefit: true}
    - {name: AB, rider: gmab, renewal: 36}
    - {name: WB, rider: gmwb, withdrawal_rate: 0.01, withdrawal_limit: balance}
greeks: {key_rates: [2, 5]}
hedge: {strategy: delta_rho}
procedure: {single_stage: {pilot_states: 16000}}
scenarios: {count: 200}
audit: none
