market: {per: year, rate: 0.03, gbm: {drift: 0.07, volatility: 0.2}}
annuity: {rider: gmmb, period: quarter, term: 40, premium: 1000, gross_fee: 0.005, net_fee: 0.002, roll_up: 0.005}
scenarios: {count: 200}
