# Right: P is the nominal price: mean_log_return -0.007644, volatility 0.035148 (NumPy mean and population sd of the log returns)
# command calibrate stacked-header.xls --series P
# expect fits.0.parameters.0.value = -0.007644 +- 0.00001
# expect fits.0.parameters.1.value = 0.035148 +- 0.00001
