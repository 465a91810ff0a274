using YamlDotNet.Core;
using YamlDotNet.Core.Events;

namespace Nestor.Api.Text;

/// <summary>What all of the YAML that Nestor writes has in common.</summary>
internal static class YamlOutput
{
    public static string Document(Action<Emitter> write)
    {
        using var text = new StringWriter();
        var yaml = new Emitter(text, new EmitterSettings().WithIndentedSequences());
        yaml.Emit(new StreamStart());
        yaml.Emit(new DocumentStart());
        write(yaml);
        yaml.Emit(new DocumentEnd(isImplicit: true));
        yaml.Emit(new StreamEnd());
        return text.ToString();
    }

    /// <summary>Null is YAML's null. Text that would be read as that is quoted.</summary>
    public static void EmitText(this Emitter yaml, string? text)
    {
        bool looksNull = text is "" or "~" or "null" or "Null" or "NULL";
        ScalarStyle style = looksNull ? ScalarStyle.DoubleQuoted : ScalarStyle.Any;
        yaml.Emit(new Scalar(default, default, text ?? "null", style, true, true));
    }
}
