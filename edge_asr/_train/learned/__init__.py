"""Training the learned quantizer. Only this package needs PyTorch."""
