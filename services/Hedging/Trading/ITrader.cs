namespace Nestor.Hedging.Trading;

/// <summary>
/// Answers one caller's states, in order. A state that is at fault gets its error, and changes nothing.
/// </summary>
internal interface ITrader
{
    Trade Answer(HedgeState state);
}
