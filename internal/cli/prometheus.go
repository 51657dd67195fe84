package cli

import (
	"errors"

	"github.com/spf13/cobra"

	"github.com/trunkline-te/trunkline/internal/measure"
)

// prometheusFlags say where Prometheus is and how to be let in.
type prometheusFlags struct{ measure.Server }

func addPrometheus(cmd *cobra.Command, purpose string) *prometheusFlags {
	p, flags := &prometheusFlags{}, cmd.Flags()
	flags.StringVar(&p.URL, "prometheus-url", "", "the `URL` of the Prometheus "+purpose)
	flags.StringVar(&p.CAFile, "prometheus-ca-file", "", "the PEM `file` with the CAs that sign its certificate (default the system's)")
	flags.StringVar(&p.CertFile, "prometheus-cert-file", "", "the PEM `file` with a client certificate to show it")
	flags.StringVar(&p.KeyFile, "prometheus-key-file", "", "the PEM `file` with that certificate's key")
	flags.StringVar(&p.TokenFile, "prometheus-token-file", "", "the `file` with a bearer token to send it")
	flags.StringVar(&p.Username, "prometheus-username", "", "the `name` for basic authentication")
	flags.StringVar(&p.PasswordFile, "prometheus-password-file", "", "the `file` with that name's password")
	flags.StringVar(&p.Tenant, "prometheus-tenant", "", "the `tenant` to send as X-Scope-OrgID, for Mimir and Cortex")
	flags.DurationVar(&p.Timeout, "prometheus-timeout", measure.DefaultTimeout, "how long a query may take")
	flags.Int64Var(&p.MaxReplyMiB, "prometheus-max-reply-mib", measure.DefaultMaxReplyMiB, "the largest answer to take, in `MiB`")
	return p
}

// client is nil if no server is named.
func (p *prometheusFlags) client() (*measure.Client, error) {
	if p.URL != "" {
		return measure.NewClient(p.Server)
	}
	if p.Server != (measure.Server{Timeout: p.Timeout, MaxReplyMiB: p.MaxReplyMiB}) {
		return nil, errors.New("the other --prometheus flags need --prometheus-url")
	}
	return nil, nil
}
