using Nestor.Learning;
using Nestor.Quant.Draws;
using Nestor.Quant.Metamodels;
using Nestor.Quant.Simd;
using TorchSharp;

namespace Nestor.Libs.Tests;

/// <summary>The kernel of the recurrent layers, held against Torch's layers and its automatic derivatives.</summary>
[Collection(LearningTests.Torch)]
public class RecurrentTests
{
    public static TheoryData<RecurrentCell, int[], int, int, bool> Cases =>
        new()
        {
            { RecurrentCell.Lstm, [32, 4], 240, 32, true },
            { RecurrentCell.Tanh, [32, 4], 240, 32, true },
            { RecurrentCell.Lstm, [1], 2, 1, false },
            { RecurrentCell.Lstm, [11, 7, 9], 13, 19, true },
            { RecurrentCell.Tanh, [37, 1, 2], 5, 31, false },
        };

    [Theory]
    [MemberData(nameof(Cases))]
    public void Outputs_and_gradients_are_those_of_Torch(
        RecurrentCell cell,
        int[] units,
        int periods,
        int scenarios,
        bool drops
    )
    {
        var shape = new NetworkShape(periods, cell, units, [8]);
        Weights weights = Network.StartingWeights(shape, new(0, 1, 0, 1), new KeyedRandom(1, Purpose.StartingWeights));
        foreach (var (i, bias) in weights.Where(array => array.Key.Contains("bias")).Index())
        {
            Draw(i, bias.Value.Values.Length).Select(value => 0.2 * value).ToArray().CopyTo(bias.Value.Values, 0);
        }

        double[][] Find(bool inTorch)
        {
            using var network = new Network(shape, weights, DeviceChoice.Cpu) { AllInTorch = inTorch };
            using var scope = new TorchScope();

            // With gradients off, libtorch 2.10's LSTM is wrong at many sizes on AVX-512.
            var parameters = network.Learning(null);
            Array.ForEach(parameters, parameter => parameter.requires_grad = true);
            Func<int, float[]> dropout = drops
                ? count => [.. Draw(count, count).Select(value => value < -0.5 ? 0 : 1.3f)]
                : null;
            using EncodedReturns encoded = network.Encode(Draw(99, scenarios * periods), dropout, learns: true);
            torch.Tensor losses = network.Forward(encoded.Features, dropout);
            var gradients = encoded.Differentiate(losses.dot(losses), parameters);
            return
            [
                network.Predict(Draw(98, 70 * periods)),
                .. parameters
                    .Select(parameter => gradients[parameter])
                    .Append(encoded.Features)
                    .Select(found => Network.ToArray(found.contiguous()).Values),
            ];
        }

        Assert.All(Find(inTorch: true).Zip(Find(inTorch: false)), pair =>
        {
            double largest = pair.First.Max(Math.Abs);
            Assert.True(largest > 0);
            Assert.Equal(pair.First, pair.Second, (theirs, own) => Math.Abs(own - theirs) < 1e-4 * largest);
        });
    }

    [Theory]
    [MemberData(nameof(Cases))]
    public void A_scenario_has_the_same_outputs_beside_any_others_and_the_width_changes_no_bit(
        RecurrentCell cell,
        int[] units,
        int periods,
        int scenarios,
        bool learns
    )
    {
        RecurrentLayer[] layers =
        [
            .. units.Select((count, i) => new RecurrentLayer(cell, i > 0 ? units[i - 1] : 1, count)),
        ];
        foreach (RecurrentLayer layer in layers)
        {
            layer.Add("weight_ih_l0", Draw(1, layer.Gates * layer.Inputs));
            layer.Add("weight_hh_l0", [.. Draw(2, layer.Gates * layer.Units).Select(value => value / layer.Units)]);
        }

        float[] returns = Draw(3, scenarios * periods),
            outputs = new float[returns.Length * units[^1]],
            last = new float[periods * units[^1]];
        float[] Find(VectorWidth width)
        {
            using var pass = RecurrentPass.Forward(layers, periods, returns, outputs, null, learns: true, width);
            return
            [
                .. outputs,
                .. pass.Backward(outputs)
                    .SelectMany(layer => layer.Array("weight_hh_l0").Concat(layer.Array("bias_ih_l0"))),
            ];
        }

        float[] expected = Find(VectorWidth.Bits128);
        Assert.All(Enum.GetValues<VectorWidth>(), width => Assert.Equal(expected, Find(width)));
        using var alone = RecurrentPass.Forward(
            layers,
            periods,
            returns.AsSpan(^periods),
            last,
            null,
            learns,
            Hardware.WidestVectors
        );
        Assert.Equal(outputs[^last.Length..], last);
    }

    [Fact]
    public void A_tensor_is_read_from_its_own_start_and_may_be_empty()
    {
        using var scope = new TorchScope();
        torch.Tensor values = torch.tensor(new float[] { 1, 2, 3 }, requires_grad: true);
        Assert.Equal([2, 3], values.narrow(0, 1, 2).Floats().ToArray());
        Assert.Empty(torch.zeros(0, 2).Floats().ToArray());
    }

    private static float[] Draw(int seed, int count)
    {
        var random = new Random(seed);
        return [.. Enumerable.Range(0, count).Select(_ => (2 * random.NextSingle()) - 1)];
    }
}
