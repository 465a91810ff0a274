# A GMMB whose trades cost 2%, hedged by a network that is trained on the 95% CVaR. The result sets it beside the delta hedge and a tuned band.
name: hedge-deep
seed: 1
market:
  per: month
  rate: 0.002
  gbm: {mean_log_return: 0.00375, volatility: 0.0457627}
annuity: {rider: gmmb, period: month, term: 240, premium: 1000, guarantee: 1000, gross_fee: 0.002, net_fee: 0.001}
hedge: {strategy: deep, cost: 0.02, drift: robust}
scenarios: {count: 100000}
measures: [{cvar: 0.95}]
