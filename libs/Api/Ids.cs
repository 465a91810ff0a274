using System.Security.Cryptography;
using System.Text;

namespace Nestor.Api;

public static class Ids
{
    /// <summary>
    /// Twelve hexadecimal digits that follow from what is given, so that whoever resumes some work finds the same.
    /// </summary>
    public static string Of(string text, params ReadOnlySpan<byte> content) =>
        Convert.ToHexStringLower(SHA256.HashData([.. Encoding.UTF8.GetBytes(text), .. content]))[..12];
}
