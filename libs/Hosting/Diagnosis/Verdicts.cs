namespace Nestor.Hosting.Diagnosis;

/// <summary>Makes findings. A message that is not OK says what to do.</summary>
public static class Verdicts
{
    public static Finding Ok(string subject, string message) => Of(Verdict.Ok, subject, message);

    public static Finding Warning(string subject, string message) => Of(Verdict.Warning, subject, message);

    public static Finding Fault(string subject, string message) => Of(Verdict.Fault, subject, message);

    private static Finding Of(Verdict verdict, string subject, string message) =>
        new()
        {
            Subject = subject,
            Verdict = verdict,
            Message = message,
        };
}
