# The earliest retirement that keeps a chance of 80%, with little in small stocks.
name: retirement-search
retirement:
  age: 35
  final_age: 85
  assets: 250000
  income: 150000
  tax_rate: 0.3
  retirement_age: 65
  expense_ratio: 0.8
  working_mix: {cash: 0, bonds: 0.3, small_stocks: 0.2, large_stocks: 0.5}
  retired_mix: {cash: 0.2, bonds: 0.5, small_stocks: 0, large_stocks: 0.3}
  search:
    goal: earliest_retirement
    probability: 0.8
    working_mix: {small_stocks: {high: 0.2}}
    retired_mix: {small_stocks: {high: 0.1}, bonds: {low: 0.3}}
