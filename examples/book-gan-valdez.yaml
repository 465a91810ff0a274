# Made-up policies in the layout of Gan and Valdez's public portfolio. Fees, roll-ups and withdrawals come from each row.
name: book-gan-valdez
market:
  per: year
  rate: 0.03
  indices:
    - {name: large, risk_premium: 0.04, volatility: 0.16}
    - {name: small, risk_premium: 0.045, volatility: 0.21}
    - {name: foreign, risk_premium: 0.04, volatility: 0.18}
    - {name: bonds, risk_premium: 0.008, volatility: 0.045}
    - {name: money, risk_premium: 0, volatility: 0.005}
  correlations:
    - {between: [large, small], value: 0.8}
    - {between: [large, foreign], value: 0.7}
    - {between: [small, foreign], value: 0.6}
funds: # Their mixes, and their yearly fees divided among the months.
  - {name: FundValue1, mix: {large: 1}, fee: 0.0002500}
  - {name: FundValue2, mix: {small: 1}, fee: 0.0004167}
  - {name: FundValue3, mix: {foreign: 1}, fee: 0.0005000}
  - {name: FundValue4, mix: {bonds: 1}, fee: 0.0006667}
  - {name: FundValue5, mix: {money: 1}, fee: 0.0000833}
  - {name: FundValue6, mix: {large: 0.6, small: 0.4}, fee: 0.0003167}
  - {name: FundValue7, mix: {large: 0.5, foreign: 0.5}, fee: 0.0003750}
  - {name: FundValue8, mix: {large: 0.5, bonds: 0.5}, fee: 0.0004583}
  - {name: FundValue9, mix: {small: 0.3, foreign: 0.7}, fee: 0.0004750}
  - {name: FundValue10, mix: {large: 0.2, small: 0.2, foreign: 0.2, bonds: 0.2, money: 0.2}, fee: 0.0003833}
annuity:
  period: month
  withdrawal_limit: balance
  ratchet_dates: anniversaries
  mortality: {table: gompertz_makeham}
book:
  file: policies-gan-valdez.csv
  products:
    - {name: DBRP, rider: gmdb}
    - {name: DBRU, rider: gmdb}
    - {name: DBSU, rider: gmdb, ratchet: true}
    - {name: ABRP, rider: gmab}
    - {name: ABRU, rider: gmab}
    - {name: ABSU, rider: gmab, ratchet: true}
    - {name: IBRP, rider: gmib, income_rate: 0.005}
    - {name: IBRU, rider: gmib, income_rate: 0.005}
    - {name: IBSU, rider: gmib, income_rate: 0.005, ratchet: true}
    - {name: MBRP, rider: gmmb}
    - {name: MBRU, rider: gmmb}
    - {name: MBSU, rider: gmmb, ratchet: true}
    - {name: WBRP, rider: gmwb}
    - {name: WBRU, rider: gmwb}
    - {name: WBSU, rider: gmwb, ratchet: true}
    - {name: DBAB, rider: gmab, ratchet: true, death_benefit: true}
    - {name: DBIB, rider: gmib, income_rate: 0.005, ratchet: true, death_benefit: true}
    - {name: DBMB, rider: gmmb, ratchet: true, death_benefit: true}
    - {name: DBWB, rider: gmwb, ratchet: true, death_benefit: true}
hedge: {strategy: delta}
scenarios: {count: 1000}
procedure: {standard: {inner: 4}}
