# Right: the losses are a new contract's and the valuation is of another state, which the result says
market: {per: year, rate: 0.04, gbm: {drift: 0.07, volatility: 0.16}}
annuity: {rider: gmmb, period: year, term: 10, premium: 1000, gross_fee: 0.02, net_fee: 0.01}
valuation: {period: 8, fund: 400, guarantee: 1000}
hedge: {strategy: delta}
scenarios: {count: 5000}
measures: [{cvar: 0.7}]
# warning losses are those of a new contract
