namespace Nestor.Quant.Contracts;

/// <summary>Two independent lives, both alive at date 0, whose contract lasts until the second death.</summary>
public static class LastSurvivor
{
    /// <summary>
    /// The share of the couples that die out in each period. With S = S₁ + S₂ − S₁ S₂, it is 1 − S(t + 1) / S(t).
    /// </summary>
    public static double[] Deaths(double[] first, double[] second)
    {
        double[] deaths = new double[first.Length];
        double firstAlive = 1;
        double secondAlive = 1;
        double either = 1;
        for (int t = 0; t < deaths.Length; t++)
        {
            firstAlive *= 1 - first[t];
            secondAlive *= 1 - second[t];
            double later = firstAlive + secondAlive - (firstAlive * secondAlive);
            deaths[t] = later > 0 ? Math.Clamp(1 - (later / either), 0, LifeTable.MostDeaths) : LifeTable.MostDeaths;
            either = later;
        }

        return deaths;
    }
}
