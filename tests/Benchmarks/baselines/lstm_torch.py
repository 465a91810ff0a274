"""The default LSTM metamodel in PyTorch.

    lstm_torch.py train THREADS           training samples a second, with Nestor's batch size, optimiser and clipping
    lstm_torch.py predict MODEL RETURNS   the losses that an exported model gives for a JSON list of rows of returns
"""
import json
import struct
import sys
import time
from pathlib import Path

import torch
from torch import nn

PERIODS, BATCH = 240, 64


class Metamodel(nn.Module):
    def __init__(self) -> None:
        super().__init__()
        self.recurrent = nn.ModuleList([nn.LSTM(1, 32, batch_first=True), nn.LSTM(32, 4, batch_first=True)])
        self.dense = nn.ModuleList([nn.Linear(4 * PERIODS, 32)])
        self.output = nn.Linear(32, 1)

    def forward(self, returns: torch.Tensor) -> torch.Tensor:
        x = returns.unsqueeze(2)
        for layer in self.recurrent:
            x = layer(x)[0]
        return self.output(self.dense[0](x.flatten(1)).relu()).squeeze(1)


def train(threads: int) -> float:
    torch.set_num_threads(threads)
    model, returns, losses = Metamodel(), torch.randn(BATCH, PERIODS), torch.randn(BATCH)
    optimizer = torch.optim.Adam(model.parameters(), 0.003)
    times = []
    for _ in range(40):
        times.append(time.perf_counter())
        optimizer.zero_grad()
        (model(returns) - losses).square().mean().backward()
        nn.utils.clip_grad_norm_(model.parameters(), 1)
        optimizer.step()
    return BATCH * (len(times) - 6) / (times[-1] - times[5])


def predict(path: str, rows: str) -> list[float]:
    # Debian 12 has no safetensors package; this is what its load_file does.
    file = Path(path).read_bytes()
    start = 8 + struct.unpack("<q", file[:8])[0]
    arrays = {
        name: torch.frombuffer(bytearray(file[start + entry["data_offsets"][0]:start + entry["data_offsets"][1]]),
                               dtype={"F32": torch.float32, "F64": torch.float64}[entry["dtype"]]).view(entry["shape"])
        for name, entry in json.loads(file[8:start]).items() if name != "__metadata__"
    }
    return_mean, return_sd = arrays.pop("return_mean").item(), arrays.pop("return_sd").item()
    loss_mean, loss_sd = arrays.pop("loss_mean").item(), arrays.pop("loss_sd").item()
    model = Metamodel()
    model.load_state_dict(arrays)
    returns = torch.tensor(json.loads(Path(rows).read_text()))
    return (loss_mean + loss_sd * model((returns - return_mean) / return_sd)).tolist()


if __name__ == "__main__":
    print(json.dumps(train(int(sys.argv[2])) if sys.argv[1] == "train" else predict(*sys.argv[2:])))
