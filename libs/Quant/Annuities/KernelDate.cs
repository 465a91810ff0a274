namespace Nestor.Quant.Annuities;

/// <summary>A contract's terms at one date, as the kernel reads them.</summary>
/// <param name="Alive">
/// The share that survives the coming period. With the two rates of lapse, it includes the period's discount.
/// </param>
internal readonly record struct KernelDate(
    float MinusPromised,
    float Alive,
    float MinusLapse,
    float StaticStay,
    float Claims,
    float Cover,
    bool Ratchets,
    bool Renews
)
{
    /// <summary>From date 0 to the term.</summary>
    [MethodImpl(AggressiveOptimization)]
    public static KernelDate[] AllOf(PricingModel model)
    {
        Annuity contract = model.Contract;
        double discount = model.Discount;
        KernelDate[] dates = new KernelDate[model.Contract.Term + 1];
        for (int t = 0; t < dates.Length; t++)
        {
            double alive = discount * contract.Survival(t);
            double lapse = contract.BaseLapse(t);
            dates[t] = new KernelDate(
                (float)-contract.Promised(t),
                (float)alive,
                (float)(-alive * lapse),
                (float)(alive * (1 - lapse)),
                (float)contract.Claims(t),
                (float)contract.Cover(t),
                contract.RatchetsAt(t),
                contract.Renews(t)
            );
        }

        return dates;
    }
}
