# Hegstrom's experiment: 2,000 plans on 500 scenarios, five hidden units, and a sweep of their number.
name: retirement-paper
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
  metamodel: {plans: 2000, test_plans: 300, scenarios: 500, hidden: [5], sweep: [1, 2, 3, 4, 5, 6, 8, 10]}
