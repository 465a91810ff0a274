# Right: a roll-up that goes on during withdrawals is seldom meant, so it gets a warning
market: {per: year, rate: 0.04, gbm: {drift: 0.07, volatility: 0.16}}
annuity: {rider: gmwb, period: year, term: 45, age: 65, premium: 100000, gross_fee: 0.02, net_fee: 0.01, withdrawal_rate: 0.05, roll_up: 0.06, mortality: {table: gompertz_makeham}}
valuation: {}
# warning roll_up goes on during withdrawals
