# Right: the docs say the adjusted close is taken if there is one; from 'adjusted': mean_log_return 0.005465, volatility 0.035492 (NumPy mean and population sd of the log returns)
# command calibrate adjusted-column.csv
# expect fits.0.parameters.0.value = 0.005465 +- 0.00001
# expect fits.0.parameters.1.value = 0.035492 +- 0.00001
# silent
