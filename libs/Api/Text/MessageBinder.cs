using System.Collections;
using System.Globalization;
using System.Text.RegularExpressions;
using Google.Protobuf;
using Google.Protobuf.Reflection;
using Value = Google.Protobuf.WellKnownTypes.Value;

namespace Nestor.Api.Text;

/// <summary>
/// Fills a message from a YAML tree by its descriptor. It notes every fault, and the line of every field.
/// </summary>
internal sealed class MessageBinder(List<Fault> faults)
{
    public Dictionary<string, int> Lines { get; } = [];

    /// <summary>Fields that were given but could not be read. Later checks have nothing to add about them.</summary>
    public HashSet<string> Unreadable { get; } = [];

    public void Bind(IMessage message, Node node, string path)
    {
        IList<FieldDescriptor> fields = message.Descriptor.Fields.InDeclarationOrder();
        if (node is ScalarNode { Text: not null } word && message.Descriptor.ShortChoice(word.Text) is { } choice)
        {
            // `procedure: exact` is short for `procedure: {exact: {}}`.
            node = new MapNode(node.Line, [(new ScalarNode(word.Line, choice.Name), new ScalarNode(node.Line, null))]);
        }

        if (message is CorrelationRow && node is not (MapNode or ScalarNode { Text: null }))
        {
            BindField(message, fields[0], node, path);
            return;
        }

        if (node is not (MapNode or ScalarNode { Text: null }))
        {
            bool mayBeTable = message is RunSpec && path.Length == 0 && node is ScalarNode;
            string advice = mayBeTable ? "; if this is a table, name it in a spec, as book.file or scenarios.file" : "";
            Refuse(
                path,
                node,
                fields.Count == 0
                    ? "takes no settings; write {}"
                    : $"needs keys such as {Wording.Alternatives(fields.Take(4).Select(f => f.Name))}, "
                        + $"not {Describe(node)}{advice}"
            );
            return;
        }

        Dictionary<FieldDescriptor, int> seen = [];
        foreach (var (key, value) in (node as MapNode)?.Entries ?? [])
        {
            if (message.Descriptor.Find(key.Text) is not { } field)
            {
                RefuseUnknown(message.Descriptor, key, value, path);
            }
            else if (seen.TryGetValue(field, out int first))
            {
                faults.Add(
                    new Fault(Join(path, field.Name), $"is repeated; it was already given on line {first}", key.Line)
                );
            }
            else if (
                seen.Keys.FirstOrDefault(other =>
                    other.RealContainingOneof is { } oneof && oneof == field.RealContainingOneof
                ) is
                { } rival
            )
            {
                faults.Add(new Fault(Join(path, field.Name), $"cannot be given together with {rival.Name}", key.Line));
            }
            else
            {
                seen[field] = Lines[Join(path, field.Name)] = key.Line;
                BindField(message, field, value, Join(path, field.Name));
            }
        }
    }

    /// <summary>
    /// Replaces the field at a path such as <c>a.b[1].c</c>, and makes the messages on the way to it.
    /// </summary>
    public void Replace(IMessage message, string path, Node node)
    {
        string[] steps = path.Split('.');
        for (int i = 0; i < steps.Length; i++)
        {
            var (name, place) = PathStep.Split(steps[i]);
            if (message.Descriptor.Find(name) is not { } field)
            {
                RefuseUnknown(
                    message.Descriptor,
                    new ScalarNode(node.Line, name),
                    node,
                    Wording.Clip(string.Join('.', steps[..i]))
                );
                return;
            }

            var items = field.Accessor.GetValue(message) as IList;
            bool last = i == steps.Length - 1;
            if (
                (place is not null && !(place < items?.Count))
                || (
                    !last
                    && (field.FieldType != FieldType.Message || field.IsMap || (items is not null && place is null))
                )
            )
            {
                Refuse(
                    string.Join('.', steps[..(i + 1)]),
                    node,
                    items is not null
                        ? $"is in a list of {items.Count}; name an item as {field.Name}[0]"
                        : "has no parts that can be set alone"
                );
                return;
            }

            if (!last)
            {
                message = (IMessage)(
                    place is { } item ? items![item]! : field.Accessor.GetValue(message) ?? Make(message, field)
                );
            }
            else if (place is { } item)
            {
                items![item] = Read(field, node, path) ?? items[item];
            }
            else
            {
                field.Accessor.Clear(message);
                if (node is not ScalarNode { Text: null })
                {
                    BindField(message, field, node, path);
                }
            }
        }

        static object Make(IMessage parent, FieldDescriptor field)
        {
            field.Accessor.SetValue(parent, field.MessageType.Parser.ParseFrom([]));
            return field.Accessor.GetValue(parent);
        }
    }

    private static string Join(string path, string name) => path.Length == 0 ? name : $"{path}.{name}";

    private static string Describe(Node node) =>
        node switch
        {
            ScalarNode { Text: { } text } => $"'{Wording.Clip(text)}'",
            ScalarNode => "an empty value",
            ListNode => "a list",
            _ => "keys and values",
        };

    /// <summary>
    /// A spec's decimal mark is the point, so a comma, space or apostrophe between groups of three separates thousands.
    /// </summary>
    private static string Ungroup(string number) =>
        Regex.Match(number, @"^[+-]?[1-9][0-9]{0,2}([,'’\p{Zs}])[0-9]{3}(?:\1[0-9]{3})*(?:\.[0-9]+)?$")
            is { Success: true } grouped
            ? number.Replace(grouped.Groups[1].Value, "")
            : number;

    private static object? Parse(FieldDescriptor field, string text)
    {
        string word = text.Trim().Replace('-', '_').ToLowerInvariant();
        string digits = Ungroup(text.Trim().Replace("_", "").Replace('\u2212', '-'));
        bool percent = digits.EndsWith('%');
        bool whole =
            decimal.TryParse(digits, NumberStyles.Float, null, out decimal integer) && decimal.IsInteger(integer);
        return field.FieldType switch
        {
            FieldType.String => text,
            FieldType.Bool => word is "true" or "yes" or "on" ? true
            : word is "false" or "no" or "off" ? false
            : null,
            FieldType.Enum => field.EnumType.Values.FirstOrDefault(v =>
                v.ShortName() == word
                || (v.Name, word) is ("SEX_MALE", "m") or ("SEX_FEMALE", "f")
                || v.Name.Equals(word, StringComparison.OrdinalIgnoreCase)
            )
                is { } value
                ? Enum.ToObject(field.EnumType.ClrType, value.Number)
                : null,
            FieldType.Double => double.TryParse(
                percent ? digits[..^1].TrimEnd() + "e-2" : digits,
                NumberStyles.Float,
                null,
                out double real
            ) && double.IsFinite(real)
                ? real
                : null,

            // Every integer field has a limit below this type's, so the range check names the real one.
            FieldType.Int32 => whole ? int.CreateSaturating(integer) : null,
            FieldType.Int64 => whole ? long.CreateSaturating(integer) : null,
            FieldType.UInt64 => whole && integer is >= 0 and <= ulong.MaxValue ? (ulong)integer : null,
            _ => throw new NotSupportedException($"Specs have no {field.FieldType} fields."),
        };
    }

    private static string Expected(FieldDescriptor field) =>
        field.FieldType switch
        {
            FieldType.String => "text",
            FieldType.Bool => "true or false",
            FieldType.Enum => Wording.Alternatives(field.Choices()),
            FieldType.Double => "a finite number",
            FieldType.UInt64 => $"a whole number from 0 to {ulong.MaxValue}",
            _ => "a whole number",
        };

    private void BindField(IMessage message, FieldDescriptor field, Node node, string path)
    {
        if (field.IsMap)
        {
            BindShares((IDictionary<string, double>)field.Accessor.GetValue(message), field, node, path);
        }
        else if (!field.IsRepeated)
        {
            if (Read(field, node, path) is { } value)
            {
                field.Accessor.SetValue(message, value);
            }
        }
        else if (node is ListNode list)
        {
            var target = (IList)field.Accessor.GetValue(message);
            foreach (var (index, item) in list.Items.Index())
            {
                Lines[$"{path}[{index}]"] = item.Line;
                if (Read(field, item, $"{path}[{index}]") is { } value)
                {
                    target.Add(value);
                }
                else
                {
                    // The list is now short, which is no fault of its own.
                    Unreadable.Add(path);
                }
            }
        }
        else if (field.FieldType == FieldType.String && node is ScalarNode { Text: { } only })
        {
            // One name needs no brackets.
            ((IList)field.Accessor.GetValue(message)).Add(only);
        }
        else
        {
            Refuse(path, node, $"must be a list, in [brackets] or with a dash before each item, not {Describe(node)}");
        }
    }

    /// <summary>A spec's only maps are from names to shares.</summary>
    private void BindShares(IDictionary<string, double> shares, FieldDescriptor field, Node node, string path)
    {
        if (node is not MapNode map)
        {
            Refuse(path, node, $"must be names and shares, such as {{a: 0.6, b: 0.4}}, not {Describe(node)}");
            return;
        }

        foreach (var (key, value) in map.Entries)
        {
            string name = key.Text ?? "null";
            string at = Join(path, Wording.Clip(name));
            Lines[at] = key.Line;
            if (Read(field.MessageType.FindFieldByName("value"), value, at) is not double share)
            {
                Unreadable.Add(path);
            }
            else if (!shares.TryAdd(name, share))
            {
                Refuse(at, key, "is repeated");
                Unreadable.Add(path);
            }
        }
    }

    private object? Read(FieldDescriptor field, Node node, string path)
    {
        if (field.FieldType == FieldType.Message && field.MessageType == Value.Descriptor)
        {
            return FreeValues.From(node);
        }

        if (field.FieldType == FieldType.Message)
        {
            IMessage child = field.MessageType.Parser.ParseFrom([]);
            Bind(child, node, path);
            return child;
        }

        string? text = (node as ScalarNode)?.Text;
        object? value = text is null ? null : Parse(field, text);
        if (value is null)
        {
            string hint =
                text?.Contains(',') == true && text.Any(char.IsDigit)
                    ? "; write decimals with a point, and commas only between thousands"
                    : "";
            Refuse(path, node, $"must be {Expected(field)}, not {Describe(node)}{hint}");
        }

        return value;
    }

    private void RefuseUnknown(MessageDescriptor message, ScalarNode key, Node value, string path)
    {
        string name = key.Text ?? "null";
        string? nearest = message.Nearest(name.Split(':')[0]);
        string advice =
            name.All(char.IsAsciiDigit) && value is ScalarNode { Text: null }
                ? "a comma splits a number inside braces; write decimals with a point, and thousands as 100_000"
            : name.EndsWith("_and_in", StringComparison.Ordinal) ? Wording.KnockIn
            : name.Contains(':') ? "put a space after the colon"
            : message.Advice(name);
        faults.Add(new Fault(Join(path, Wording.Clip(name)), $"unknown key; {advice}", key.Line));
        if (nearest is not null && !Lines.ContainsKey(Join(path, nearest)))
        {
            Unreadable.Add(Join(path, nearest));
        }
    }

    private void Refuse(string path, Node node, string message)
    {
        faults.Add(new Fault(path, message, Lines.GetValueOrDefault(path, node.Line)));
        Unreadable.Add(path);
    }
}
