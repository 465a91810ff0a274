market:
  per: month
  rate: 0.002
  regime_switching:
    regimes:
      - {mean_log_return: 0.0085, volatility: 0.035, leave: 0.04}
      - {mean_log_return: -0.02, volatility: 0.08, leave: 0.2}
annuity:
  period: month
  gross_fee: 0.002
  net_fee: 0.001
  lapse: {model: dynamic, base: [{from: 0, rate: 0.003}]}
  mortality: {table: gompertz_makeham}
book:
  file: policies.csv
  products:
    - {name: DB, rider: gmdb, roll_up: 0.003}
    - {name: MB, rider: gmmb, death_benefit: true}
    - {name: AB, rider: gmab, renewal: 36}
    - {name: WB, rider: gmwb, withdrawal_rate: 0.01, withdrawal_limit: balance}
hedge: {strategy: delta, cost: 0.001}
procedure: exact
scenarios: {count: 200}
